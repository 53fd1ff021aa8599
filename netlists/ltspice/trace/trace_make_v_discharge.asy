Version 4
SymbolType BLOCK
LINE Normal 0 0 320 0
LINE Normal 320 0 320 96
LINE Normal 320 96 0 96
LINE Normal 0 96 0 0
TEXT 0 116 Left 1 make_v_discharge
WINDOW 0 0 -16 Left 1
PIN 320 64 RIGHT 8
PINATTR PinName v_discharge
PINATTR SpiceOrder 1
PIN 0 64 LEFT 8
PINATTR PinName v_charge
PINATTR SpiceOrder 2
PIN 160 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 3
