Version 4
SymbolType BLOCK
LINE Normal 0 0 224 0
LINE Normal 224 0 224 144
LINE Normal 224 144 0 144
LINE Normal 0 144 0 0
TEXT 0 164 Left 1 precharge
WINDOW 0 0 -16 Left 1
PIN 224 64 RIGHT 8
PINATTR PinName store
PINATTR SpiceOrder 1
PIN 0 64 LEFT 8
PINATTR PinName reset
PINATTR SpiceOrder 2
PIN 0 112 LEFT 8
PINATTR PinName v_zero
PINATTR SpiceOrder 3
