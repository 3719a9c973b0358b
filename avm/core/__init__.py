"""What machines and engines meet on: the operations, and the state that they act on."""
