Version 4
SymbolType BLOCK
LINE Normal 0 0 384 0
LINE Normal 384 0 384 528
LINE Normal 384 528 0 528
LINE Normal 0 528 0 0
TEXT 0 548 Left 1 trainable_synapse
WINDOW 0 0 -16 Left 1
PIN 0 64 LEFT 8
PINATTR PinName spike
PINATTR SpiceOrder 1
PIN 0 112 LEFT 8
PINATTR PinName spike_b
PINATTR SpiceOrder 2
PIN 384 64 RIGHT 8
PINATTR PinName out
PINATTR SpiceOrder 3
PIN 96 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 4
PIN 0 160 LEFT 8
PINATTR PinName read_high
PINATTR SpiceOrder 5
PIN 0 208 LEFT 8
PINATTR PinName read_low
PINATTR SpiceOrder 6
PIN 384 112 RIGHT 8
PINATTR PinName state_exc
PINATTR SpiceOrder 7
PIN 384 160 RIGHT 8
PINATTR PinName state_inh
PINATTR SpiceOrder 8
PIN 0 256 LEFT 8
PINATTR PinName pre
PINATTR SpiceOrder 9
PIN 0 304 LEFT 8
PINATTR PinName row_up
PINATTR SpiceOrder 10
PIN 0 352 LEFT 8
PINATTR PinName row_down
PINATTR SpiceOrder 11
PIN 288 0 TOP 8
PINATTR PinName vdd_update
PINATTR SpiceOrder 12
PIN 0 400 LEFT 8
PINATTR PinName v_set
PINATTR SpiceOrder 13
PIN 0 448 LEFT 8
PINATTR PinName v_reset
PINATTR SpiceOrder 14
PIN 0 496 LEFT 8
PINATTR PinName v_return
PINATTR SpiceOrder 15
