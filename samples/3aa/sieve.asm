// Primes by the sieve of Eratosthenes
// The table lies in the free memory after the program: the cell Table + n is 1 once n is crossed out.

Limit       := con 10000
End         := con Table + con Limit

next        adr Cell := con Table + val Number
            if val val Cell <> con 0 then goto con advance
            adr Primes := val Primes + con 1
            adr Largest := val Number
cross       adr Cell := val Cell + val Number
            if val Cell >= con End then goto con advance
            adr adr Cell := con 1
            goto con cross
advance     adr Number := val Number + con 1
            if val Number < con Limit then goto con next
            stop

Primes      con 0                                       // how many there are below Limit
Largest     con 0
Number      con 2
Cell        con 0                                       // a pointer into the table
Table       con 0
