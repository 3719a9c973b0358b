// Greatest common divisor
// Euclid's way: replace (A, B) by (B, A % B) until B is 0. Watch it with: avm gcd.asm --watch gcd.ctl

loop        if val B == con 0 then goto con done
            adr Rest := val A % val B
            adr A := val B
            adr B := val Rest
            adr Rounds := val Rounds + con 1
            goto con loop
done        stop                                        // the run ends by printing every labelled cell

A           con 1071                                    // ends as the answer
B           con 462
Rest        con 0
Rounds      con 0
