Version 4
SymbolType BLOCK
LINE Normal 0 0 224 0
LINE Normal 224 0 224 96
LINE Normal 224 96 0 96
LINE Normal 0 96 0 0
TEXT 0 116 Left 1 make_v_ramp
WINDOW 0 0 -16 Left 1
PIN 224 64 RIGHT 8
PINATTR PinName v_ramp
PINATTR SpiceOrder 1
PIN 0 64 LEFT 8
PINATTR PinName v_leak
PINATTR SpiceOrder 2
PIN 112 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 3
