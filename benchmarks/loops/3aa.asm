// The sieve of Eratosthenes, again and again

Limit       := con 50000
End         := con Table + con Limit

again       adr Cell := con Table
clear       adr adr Cell := con 0
            adr Cell := val Cell + con 1
            if val Cell < con End then goto con clear
            adr Count := con 0
            adr Number := con 2
next        adr Cell := con Table + val Number
            if val val Cell <> con 0 then goto con advance
            adr Count := val Count + con 1
            adr Cell := val Cell + val Number
            if val Cell >= con End then goto con advance
cross       adr adr Cell := con 1
            adr Cell := val Cell + val Number
            if val Cell < con End then goto con cross
advance     adr Number := val Number + con 1
            if val Number < con Limit then goto con next
            adr Primes := val Count                     // 5133 after every round
            adr Rounds := val Rounds + con 1
            goto con again

Primes      con 0
Rounds      con 0
Count       con 0
Number      con 0
Cell        con 0
Table       con 0
