// Towers of Hanoi, by recursion
// 3AA has no call and no stack, so the program builds both. A call pushes the address to come back to,
// and a return jumps to the address that it pops. A peg is a cell with one bit for each disc on it.

Discs       := con 6
Limit       := con 1 << con Discs
Tower       := con Limit - con 1

            adr adr Top := con done                     // push where to go on
            adr Top := val Top + con 1
            goto con move
done        stop

// Moves a tower of Height discs from peg From to peg To, and leaves its four arguments as they were.
move        if val Height == con 0 then goto con return
            adr Height := val Height - con 1

            adr Swap := val To                          // the smaller discs go to Via
            adr To := val Via
            adr Via := val Swap
            adr adr Top := con largest
            adr Top := val Top + con 1
            goto con move

largest     adr Disc := con 1 << val Height             // Via is still this call's To
            adr adr From := val val From - val Disc
            adr adr Via := val val Via + val Disc
            adr Moves := val Moves + con 1

            adr Swap := val From                        // the smaller discs follow it
            adr From := val To
            adr To := val Via
            adr Via := val Swap
            adr adr Top := con restore
            adr Top := val Top + con 1
            goto con move

restore     adr Swap := val From
            adr From := val Via
            adr Via := val Swap
            adr Height := val Height + con 1
return      adr Top := val Top - con 1                  // pop, and go there
            goto val val Top

Left        con Tower                                   // the three pegs
Middle      con 0
Right       con 0
Moves       con 0

Height      con Discs
From        con Left                                    // these three hold the addresses of pegs
To          con Right
Via         con Middle
Disc        con 0
Swap        con 0
Top         con Stack                                   // the first free cell of the stack
Stack       con 0                                       // it grows into the free memory after the program
