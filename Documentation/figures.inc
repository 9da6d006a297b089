From ``make bench`` on User-Mode Linux 6.12.122.

Steady light: a ramp on 256 outputs (modelled)
----------------------------------------------

==========================  ========  =====  ======  ============  ========  ================
Case                        Rate, Hz  CPU    Wobble  Error, steps  Full LED  Longest dark, ms
==========================  ========  =====  ======  ============  ========  ================
Quiet board                 250       10.0%  1.0%    0.26          98.8%     4.0
Loaded board                249       9.9%   3.1%    0.22          98.5%     4.4
Idle Pi 4                   249       6.8%   2.5%    0.31          94.8%     4.6
Harsh board                 250       9.9%   98.7%   0.23          98.7%     4.5
Foreign 4 KiB transfers     236       9.4%   21.7%   0.23          92.8%     11.1
GPIO, loaded                249       16.3%  3.1%    0.25          96.1%     4.5
Three wires, loaded         250       10.0%  2.8%    0.26          96.9%     4.3
No /OE, quiet               250       9.0%   5.1%    0.26          100.0%    12.0
No /OE, loaded              250       8.8%   199.0%  0.33          100.0%    67.7
CIE curve, quiet            250       14.1%  1.9%    0.05          94.3%     4.0
CIE curve, loaded           249       13.9%  2.2%    0.10          93.8%     4.6
Highest rate                627       24.2%  0.6%    0.03          93.1%     1.6
1250 Hz, 75 % CPU allowed   1249      46.3%  0.3%    0.01          81.1%     0.8
Highest rate, 75 % allowed  1480      55.3%  0.4%    0.00          75.0%     0.7
Highest rate, GPIO          363       24.4%  0.6%    0.03          92.4%     2.8
==========================  ========  =====  ======  ============  ========  ================

Matrices (modelled)
-------------------

=======================================  ========  =====  ======  ============  ========
Case                                     Rate, Hz  CPU    Wobble  Error, steps  Full LED
=======================================  ========  =====  ======  ============  ========
8 rows of 32, on and off, quiet          250       6.2%   0.0%    0.03          11.1%
8 rows of 32, 256 levels, loaded         170       23.5%  4.8%    0.32          11.1%
16 rows of 64, 256 levels, 75 % allowed  161       51.8%  3.5%    0.34          4.7%
=======================================  ========  =====  ======  ============  ========

An on/off picture at a fifth of full light (modelled, loaded board)
-------------------------------------------------------------------

=========================  ========  ====  ======  ==============  ======
Method                     Rate, Hz  CPU   Wobble  Loads a second  Light
=========================  ========  ====  ======  ==============  ======
ours, /OE on a GPIO        250       1.4%  0.2%    250             20.00%
ours, /OE on a PWM         20000     0.0%  0.0%    0               20.00%
gpio-74x164 with leds-pwm  20000     0.0%  0.0%    0               20.00%
=========================  ========  ====  ======  ==============  ======

A ramp, against counting PWM (modelled, loaded board)
-----------------------------------------------------

====  =======  ============  ========  =====  =======  ============  =====
Bus   Outputs  Method        Rate, Hz  CPU    Wobble   Error, steps  Loads
====  =======  ============  ========  =====  =======  ============  =====
SPI   16       ours          250       4.9%   3.6%     0.06          8
SPI   16       counting PWM  526       94.0%  200.0%   0.25          255
SPI   256      ours          249       9.9%   2.7%     0.26          8
SPI   256      counting PWM  109       94.0%  136.8%   0.39          255
SPI   4096     ours          131       3.1%   5.5%     0.23          8
SPI   4096     counting PWM  9         4.7%   511.8%   0.23          255
GPIO  16       ours          250       4.5%   3.5%     0.05          8
GPIO  16       counting PWM  595       93.9%  265.1%   0.52          255
GPIO  256      ours          249       16.3%  3.4%     0.26          8
GPIO  256      counting PWM  45        94.0%  215.0%   0.50          255
GPIO  4096     ours          26        23.2%  65.5%    0.20          8
GPIO  4096     counting PWM  3         94.0%  1679.0%  0.29          255
====  =======  ============  ========  =====  =======  ============  =====

Switching all LEDs on (modelled, quiet board)
---------------------------------------------

====  =======  ===========  =====  =====================
Bus   Outputs  Method       Loads  Until all are lit, ms
====  =======  ===========  =====  =====================
SPI   16       ours, frame  1      0.02
SPI   16       gpio-74x164  16     0.68
SPI   256      ours, frame  1      0.04
SPI   256      gpio-74x164  256    16.96
SPI   4096     ours, frame  1      0.44
GPIO  16       ours, frame  1      0.02
GPIO  16       gpio-74x164  16     0.68
GPIO  256      ours, frame  1      0.07
GPIO  256      gpio-74x164  256    29.96
GPIO  4096     ours, frame  1      1.00
====  =======  ===========  =====  =====================

Details (modelled)
------------------

=========================================================  ===================
What                                                       Figure
=========================================================  ===================
From a write to brightness until the light, on/off         97 µs
The same while dimming, worst of 16 tries                  1.58 periods
Stepping between 127 and 128: error of the worst 4 ms      25.4% of full light
Wobble of one LED alone, worst of 13 levels, quiet board   0.3%
Wobble of one LED alone, worst of 13 levels, loaded board  3.1%
Interrupts off, at most                                    23 µs
Another device's spi_sync(), at most                       35 µs
576 outputs at 4 MHz: wobble of a full LED beside a fade   0.3%
Its greatest change in 0.1 s as dimming starts, and ends   1.6% and 1.5%
Wobble of lit LEDs in a detection with max_on=1            1.7%
=========================================================  ===================

One fault detection after the first (modelled, quiet board)
-----------------------------------------------------------

====  =======  =======================  ==================
Bus   Outputs  Display interrupted, µs  A dark LED lit, µs
====  =======  =======================  ==================
SPI   16       89                       14.0
SPI   256      262                      14.0
SPI   4096     2626                     14.0
GPIO  16       73                       14.0
GPIO  256      469                      14.0
GPIO  4096     6767                     14.0
====  =======  =======================  ==================

vcom auto on 5,000 modelled meters
----------------------------------

=================================  ====  =======  =======  =====  =====================
Modelled meter                     Runs  Right    Refused  Wrong  Measurements (median)
=================================  ====  =======  =======  =====  =====================
Clean                              313   100.0 %  0        0      12
Noisy                              313   100.0 %  0        0      39
Bottoms out                        313   100.0 %  0        0      40
Saturates                          313   100.0 %  0        0      39
Unequal flanks                     313   100.0 %  0        0      17
Coarse                             313   100.0 %  0        0      39
Slow                               313   99.4 %   2        0      57
Drifts                             313   100.0 %  0        0      17
Wild readings                      312   100.0 %  0        0      39
Three of those flaws               936   95.6 %   40       1      48
All of those, the usable ones      3752  98.9 %   42       1      39
Very noisy, coarse, slow or blunt  312   11.2 %   275      2      96
Best code near or past an end      312   32.4 %   211      0      100
Dead                               624   0.0 %    624      0      51
All                                5000  76.9 %   1152     3      40
=================================  ====  =======  =======  =====  =====================

Instructions from levels to planes (counted by callgrind, x86-64)
-----------------------------------------------------------------

=======  =======  =======
Outputs  linear   cie1931
=======  =======  =======
16       7,457    10,143
256      60,601   78,057
4096     288,224  742,440
=======  =======  =======

Probe and unbind (the host's clock, in the test kernel)
-------------------------------------------------------

=======  =================  =========  ==========  ===========  =============
Outputs  LED class devices  Probe, ms  Unbind, ms  Driver, KiB  All slab, MiB
=======  =================  =========  ==========  ===========  =============
256      none               1.1        0.5         14.5         n/a
4096     none               5.1        2.9         77.3         n/a
256      all                48.2       37.3        206.5        2.9
4096     all                6006.8     714.3       3149.3       45.2
=======  =================  =========  ==========  ===========  =============
