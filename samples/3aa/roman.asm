// Roman numerals
// A text is a cell for each character. This one is read letter by letter, with two tables side by side.

Distance    := con Values - con Letters                 // from a letter to its value

letter      if val val Next == con 0 then goto con done
            adr Entry := con Letters
search      if val val Entry == val val Next then goto con found
            adr Entry := val Entry + con 1
            goto con search

found       adr Entry := val Entry + con Distance
            adr Year := val Year + val val Entry
            if val Last >= val val Entry then goto con advance
            adr Last := val Last * con 2                // as in IV: the I was added, but counts against
            adr Year := val Year - val Last
advance     adr Last := val val Entry
            adr Next := val Next + con 1
            goto con letter
done        stop

Year        con 0
Last        con 0                                       // the value of the letter before
Next        con Numeral
Entry       con 0
Numeral     con "MCMXCIV"
            con 0                                       // marks the end
Letters     con "IVXLCDM"
Values      con 1
            con 5
            con 10
            con 50
            con 100
            con 500
            con 1000
