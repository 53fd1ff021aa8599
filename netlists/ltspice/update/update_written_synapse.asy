Version 4
SymbolType BLOCK
LINE Normal 0 0 384 0
LINE Normal 384 0 384 288
LINE Normal 384 288 0 288
LINE Normal 0 288 0 0
TEXT 0 308 Left 1 written_synapse
WINDOW 0 0 -16 Left 1
PIN 0 64 LEFT 8
PINATTR PinName top
PINATTR SpiceOrder 1
PIN 0 112 LEFT 8
PINATTR PinName bottom
PINATTR SpiceOrder 2
PIN 192 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 3
PIN 384 64 RIGHT 8
PINATTR PinName state_exc
PINATTR SpiceOrder 4
PIN 384 112 RIGHT 8
PINATTR PinName state_inh
PINATTR SpiceOrder 5
PIN 0 160 LEFT 8
PINATTR PinName column_up
PINATTR SpiceOrder 6
PIN 0 208 LEFT 8
PINATTR PinName column_down_b
PINATTR SpiceOrder 7
PIN 0 256 LEFT 8
PINATTR PinName v_reset
PINATTR SpiceOrder 8
