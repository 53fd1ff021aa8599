Version 4
SymbolType BLOCK
LINE Normal 0 0 192 0
LINE Normal 192 0 192 144
LINE Normal 192 144 0 144
LINE Normal 0 144 0 0
TEXT 0 164 Left 1 goodness_synapse
WINDOW 0 0 -16 Left 1
PIN 0 64 LEFT 8
PINATTR PinName spike_b
PINATTR SpiceOrder 1
PIN 192 64 RIGHT 8
PINATTR PinName out
PINATTR SpiceOrder 2
PIN 96 0 TOP 8
PINATTR PinName vdd
PINATTR SpiceOrder 3
PIN 0 112 LEFT 8
PINATTR PinName bias
PINATTR SpiceOrder 4
