Version 4
SymbolType BLOCK
LINE Normal 0 0 192 0
LINE Normal 192 0 192 144
LINE Normal 192 144 0 144
LINE Normal 0 144 0 0
TEXT 0 164 Left 1 reference
WINDOW 0 0 -16 Left 1
PIN 192 64 RIGHT 8
PINATTR PinName v_leak
PINATTR SpiceOrder 1
PIN 192 112 RIGHT 8
PINATTR PinName v_charge
PINATTR SpiceOrder 2
PIN 96 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 3
