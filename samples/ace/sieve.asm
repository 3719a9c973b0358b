# The sieve of Eratosthenes
#
# Counts the primes below 50,000, and does so 200 times over to keep the
# machine busy for about 200 million instructions. Compare
# avm --engine native with avm --engine interp.
#
# The flags lie on the stack, which keeps the object file small.

INT
limit:          50000
rounds:         200

STRING
report:         " primes below "
newline:        "\n"

CODE
        icopy   limit, r0
        icopy   [r0], r1                # r1: the limit
        icopy   rounds, r0
        icopy   [r0], r2                # r2: the rounds to go
        icopy   sp, r3                  # r3: the flag of the number 0
        iadd    r1, sp                  # sp: just past the last flag

round:  icopy   r3, r5
fill:   icopy   1, [r5]                 # at first every number may be a prime
        iadd    1, r5
        icmp    r5, sp
        blt     fill

        inew    r6                      # r6: the primes found
        icopy   2, r4                   # r4: the number in hand
test:   iadd    r4, r3, r5              # r5: its flag
        icmp    [r5], 0
        beq     onward
        iadd    1, r6
        bra     step
strike: inew    [r5]                    # a multiple of a prime is not one
step:   iadd    r4, r5
        icmp    r5, sp
        blt     strike
onward: iadd    1, r4
        icmp    r4, r1
        blt     test

        isub    1, r2
        icmp    r2, 0
        bgt     round

        iprint  r6
        icopy   report, r0
        sprint  [r0]
        iprint  r1
        icopy   newline, r0
        sprint  [r0]
        halt
