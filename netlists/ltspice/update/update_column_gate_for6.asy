Version 4
SymbolType BLOCK
LINE Normal 0 0 288 0
LINE Normal 288 0 288 192
LINE Normal 288 192 0 192
LINE Normal 0 192 0 0
TEXT 0 212 Left 1 column_gate_for6
WINDOW 0 0 -16 Left 1
PIN 0 64 LEFT 8
PINATTR PinName pre
PINATTR SpiceOrder 1
PIN 0 112 LEFT 8
PINATTR PinName up
PINATTR SpiceOrder 2
PIN 0 160 LEFT 8
PINATTR PinName down
PINATTR SpiceOrder 3
PIN 288 64 RIGHT 8
PINATTR PinName column_up
PINATTR SpiceOrder 4
PIN 288 112 RIGHT 8
PINATTR PinName column_down_b
PINATTR SpiceOrder 5
PIN 144 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 6
