next:     READ   number
          LOAD   number
          BRZERO unwind
          PUSH
          STACKW 0
          LOAD   depth
          ADD    1
          STORE  depth
          BR     next

unwind:   LOAD   depth
          BRZERO done
          SUB    1
          STORE  depth
          STACKR 0
          POP
          STORE  number
          WRITE  number
          BR     unwind
done:     STOP

number    0
depth     0
