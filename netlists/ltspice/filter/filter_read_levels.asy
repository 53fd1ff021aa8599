Version 4
SymbolType BLOCK
LINE Normal 0 0 288 0
LINE Normal 288 0 288 144
LINE Normal 288 144 0 144
LINE Normal 0 144 0 0
TEXT 0 164 Left 1 read_levels
WINDOW 0 0 -16 Left 1
PIN 288 64 RIGHT 8
PINATTR PinName level_high
PINATTR SpiceOrder 1
PIN 288 112 RIGHT 8
PINATTR PinName level_low
PINATTR SpiceOrder 2
PIN 0 64 LEFT 8
PINATTR PinName v_leak
PINATTR SpiceOrder 3
PIN 144 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 4
