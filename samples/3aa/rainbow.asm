// String art in the plotter's 13 colours
// Straight threads between two edges make a curve. The run writes the picture to rainbow.svg.

Black       := con 101                                  // the first colour
White       := con 113                                  // and the last
Gap         := con 10                                   // between two threads

            adr PLOTTER := con -1                       // a new sheet

// The title: collect its letters, then plot them.
collect     adr PLOTTER := con -1 $ val val Letter
            adr Letter := val Letter + con 1
            if val val Letter <> con 0 then goto con collect
            adr PLOTTER := con 20                       // for text, the size is the height in points
            adr PLOTTER := con 30 $ con 36

// The threads, each in the next colour.
            adr PLOTTER := con 12                       // for lines, it is the width in tenths of a point
thread      adr PLOTTER := val Colour
            adr PLOTTER := con 0                        // lift the pen
            adr PLOTTER := con 30 , val Y
            adr PLOTTER := val X , con 280
            adr X := val X + con Gap
            adr Y := val Y + con Gap
            adr Colour := val Colour + con 1
            if val Colour < con White then goto con onward // white would not show
            adr Colour := con Black
onward      if val Y <= con 280 then goto con thread

// The palette: a dot of each colour with a black rim, and its number beside it.
            adr Colour := con Black
            adr Y := con 60
dot         adr PLOTTER := con 0
            adr PLOTTER := con 320 , val Y
            adr PLOTTER := con Black
            adr PLOTTER := con 100
            adr PLOTTER := con 320 , val Y              // a line of no length is a dot
            adr PLOTTER := val Colour
            adr PLOTTER := con 85
            adr PLOTTER := con 320 , val Y
            adr X := con 100
digit       adr Letter := val Colour / val X
            adr Letter := val Letter % con 10
            adr Letter := val Letter + con '0'
            adr PLOTTER := con -1 $ val Letter
            adr X := val X / con 10
            if val X > con 0 then goto con digit
            adr PLOTTER := con Black
            adr PLOTTER := con 12
            adr Y := val Y + con 4
            adr PLOTTER := con 334 $ val Y
            adr Y := val Y + con 14
            adr Colour := val Colour + con 1
            if val Colour <= con White then goto con dot
            stop

PLOTTER     con 0
X           con 30
Y           con 60
Colour      con Black
Letter      con Title
Title       con "Threads & <colours>"
            con 0
