"""The yardstick: a plain Python loop that decodes every word as it runs it, with the same checks.

It knows just the Ace instructions that kernels/sieve.asm uses.
"""

HALT, BRA, BGT, BGE, BLT, BEQ = 0x00, 0x02, 0x03, 0x04, 0x05, 0x07
INEW, ICMP, IREAD, IPRINT, IADD, ISUB, IOR, ILSHIFT, ICOPY = (
    0x20,
    0x24,
    0x25,
    0x26,
    0x27,
    0x28,
    0x2D,
    0x2F,
    0x31,
)
SMALL, LARGE, REGISTER, MEMORY = range(4)


def run(code, number, max_steps=10**9):
    """Gives what it printed, and its steps. `number` is the input."""
    code = [*code, HALT]
    registers, memory, printed = [0] * 64, [None] * (1 << 20), []

    def address(byte):
        if not 0 <= registers[byte & 63] < len(memory):
            raise IndexError("address outside memory")
        return registers[byte & 63]

    def read(byte, following=0):
        mode = byte >> 6
        if mode == REGISTER:
            return registers[byte & 63]
        if mode == SMALL:
            return (byte ^ 32) - 32
        if mode == LARGE:
            return ((byte & 63) << 8 ^ following ^ 8192) - 8192
        value = memory[address(byte)]
        if type(value) is not int:
            raise TypeError("no int in this cell")
        return value

    def write(byte, value):
        value = (value + 2**31 & 2**32 - 1) - 2**31
        if byte >> 6 == REGISTER:
            registers[byte & 63] = value
        else:
            memory[address(byte)] = value

    pc = order = 0
    for steps in range(1, max_steps + 1):
        word = code[pc]
        opcode, a, b, c = word >> 24, word >> 16 & 255, word >> 8 & 255, word & 255
        pc += 1
        if opcode == IADD:
            write(c, read(c if a >> 6 == LARGE else b) + read(a, b))
        elif opcode == ICMP:
            order = read(a, b) - read(c if a >> 6 == LARGE else b, c)
        elif BRA <= opcode <= BEQ:
            if (
                opcode == BRA
                or (opcode == BLT and order < 0)
                or (opcode == BGE and order >= 0)
                or (opcode == BEQ and order == 0)
                or (opcode == BGT and order > 0)
            ):
                pc += (word & 0x3FFFFF ^ 0x200000) - 0x200001
        elif opcode == INEW:
            write(c, 0)
        elif opcode == ICOPY:
            write(c, read(a, b))
        elif opcode == ISUB:
            write(c, read(c if a >> 6 == LARGE else b) - read(a, b))
        elif opcode == ILSHIFT:
            write(c, read(c) << read(a, b))
        elif opcode == IOR:
            write(c, read(c) | read(a, b))
        elif opcode == IREAD:
            write(c, number)
        elif opcode == IPRINT:
            printed.append(str(read(a, b)))
        elif opcode == HALT:
            return "".join(printed), steps
        else:
            raise ValueError(f"opcode {opcode:02x}")
    raise TimeoutError("step limit")
