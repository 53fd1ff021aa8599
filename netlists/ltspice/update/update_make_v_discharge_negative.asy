Version 4
SymbolType BLOCK
LINE Normal 0 0 448 0
LINE Normal 448 0 448 96
LINE Normal 448 96 0 96
LINE Normal 0 96 0 0
TEXT 0 116 Left 1 make_v_discharge_negative
WINDOW 0 0 -16 Left 1
PIN 448 64 RIGHT 8
PINATTR PinName v_discharge_negative
PINATTR SpiceOrder 1
PIN 0 64 LEFT 8
PINATTR PinName v_charge
PINATTR SpiceOrder 2
PIN 224 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 3
