"""The signed-decimal machine's instructions and sizes."""

from common.isa import Row

CELLS = 10_000  # of data, and as many of code
LARGEST_OPERAND = 9_999
LARGEST_VALUE = 9_999_999_999

# The operand modes. An ARRAY is an address too, but counts as a number for the flag.
NUMBER, CELL, LABEL, ARRAY = "number", "cell", "label", "array"

UNUSED = "0000"  # in a shape: an operand that must be written, and be zero

# fmt: off
ROWS = (
    Row("MOV",  +0, "value place", "copy value to place; as place, 0000 is ACC; "
                                   "MOV 0000 cell stores ACC",               "move"),
    Row("ADD",  +1, "value cell",  "cell = ACC + value",                     "arithmetic"),
    Row("SUB",  -1, "value cell",  "cell = ACC - value",                     "arithmetic"),
    Row("MUL",  +2, "value cell",  "cell = ACC * value",                     "arithmetic"),
    Row("DIV",  -2, "value cell",  "cell = value / ACC, rounded toward 0",   "arithmetic"),
    Row("SQR",  +3, "value cell",  "cell = value * value",                   "arithmetic"),
    Row("SQRT", -3, "value cell",  "cell = the root of value, rounded down", "arithmetic"),
    Row("EQU",  +4, "value label", "jump if value = ACC",                    "control", "jump"),
    Row("NEQU", -4, "value label", "jump if value differs from ACC",         "control", "jump"),
    Row("GTE",  +5, "value label", "jump if value >= ACC",                   "control", "jump"),
    Row("SLT",  -5, "value label", "jump if value < ACC; also spelt LT",     "control", "jump"),
    Row("ATA",  +6, "index array", "array[index] = ACC",                     "array"),
    Row("CFA",  -6, "index array", "ACC = array[index]",                     "array"),
    Row("READ", +7, "cell 0000",   "cell = the next number of the input",    "input and output"),
    Row("PRNT", -7, "value 0000",  "print value and a newline",              "input and output"),
    Row("HALT", +9, "0000 0000",   "stop",                                   "control", "halt"),
)
# fmt: on
BY_OPCODE = {row.opcode: row for row in ROWS}
BY_MNEMONIC = {row.mnemonic: row for row in ROWS} | {"LT": BY_OPCODE[-5]}
DIRECTIVES = ("DEF", "ASG")
