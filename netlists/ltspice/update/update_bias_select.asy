Version 4
SymbolType BLOCK
LINE Normal 0 0 256 0
LINE Normal 256 0 256 192
LINE Normal 256 192 0 192
LINE Normal 0 192 0 0
TEXT 0 212 Left 1 bias_select
WINDOW 0 0 -16 Left 1
PIN 0 64 LEFT 8
PINATTR PinName positive
PINATTR SpiceOrder 1
PIN 256 64 RIGHT 8
PINATTR PinName bias
PINATTR SpiceOrder 2
PIN 128 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 3
PIN 0 112 LEFT 8
PINATTR PinName v_positive
PINATTR SpiceOrder 4
PIN 0 160 LEFT 8
PINATTR PinName v_negative
PINATTR SpiceOrder 5
