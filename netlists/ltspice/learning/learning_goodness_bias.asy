Version 4
SymbolType BLOCK
LINE Normal 0 0 192 0
LINE Normal 192 0 192 96
LINE Normal 192 96 0 96
LINE Normal 0 96 0 0
TEXT 0 116 Left 1 goodness_bias
WINDOW 0 0 -16 Left 1
PIN 0 64 LEFT 8
PINATTR PinName in
PINATTR SpiceOrder 1
PIN 96 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 2
PIN 192 64 RIGHT 8
PINATTR PinName bias
PINATTR SpiceOrder 3
