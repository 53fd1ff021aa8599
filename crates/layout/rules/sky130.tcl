# What netgen may treat as equal among the devices that memspike draws.
foreach side {-circuit1 -circuit2} {
    foreach device [cells list -all $side] {
        set part "$side $device"
        switch -glob $device {
            sky130_fd_pr__?fet_* {
                permute $part 1 3
                property $part parallel enable
                property $part parallel {l critical}
                property $part parallel {w add}
                property $part tolerance {w 0.001} {l 0.001}
                property $part delete ad as pd ps nrd nrs nf mult sa sb sd
            }
            sky130_fd_pr__res_* {
                permute $part 1 2
                property $part tolerance {l 0.001}
            }
            sky130_fd_pr__cap_* {
                property $part tolerance {w 0.001} {l 0.001}
            }
        }
    }
}
