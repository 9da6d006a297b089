From ``make bench`` on User-Mode Linux 6.12.122.

Short chains on GPIOs, with every plane in use (modelled)
---------------------------------------------------------

========================  ======  ========  ========  =====  ======  ============  =====================
Case                      Board   Runs in   Rate, Hz  CPU    Wobble  Error, steps  Longest interrupt, µs
========================  ======  ========  ========  =====  ======  ============  =====================
16 outputs, no /OE        loaded  timer     250       1.9%   0.7%    0.00          21
16 outputs, no /OE        pi5     timer     250       2.6%   0.7%    0.00          27
16 outputs, no /OE        zero    timer     250       5.7%   6.2%    0.00          30
32 outputs, no /OE        loaded  timer     250       2.6%   0.8%    0.00          25
32 outputs, no /OE        pi5     timer     250       4.1%   0.8%    0.00          29
31 LEDs and a GPIO line   loaded  timer     250       2.6%   0.9%    0.00          27
31 LEDs and a GPIO line   pi5     timer     250       4.1%   1.1%    0.00          30
16 outputs                loaded  timer     250       1.9%   0.8%    0.01          23
16 outputs                pi5     timer     250       2.6%   0.8%    0.01          26
16 outputs                zero    timer     249       6.6%   0.8%    0.03          29
16 outputs, highest rate  loaded  timer     3524      24.4%  0.8%    0.30          30
64 outputs                loaded  timer     250       4.8%   0.7%    0.02          30
64 outputs                pi5     thread    250       9.8%   1.7%    0.01          20
8 rows of 32              loaded  timer     238       22.6%  1.3%    0.16          28
8 rows of 32              pi5     timer     148       24.4%  1.6%    0.16          26
8 rows of 16              zero    timer     99        23.5%  3.4%    0.20          30
16 outputs, counting PWM  loaded  a script  595       93.9%  227.9%  0.22          0
32 outputs, counting PWM  loaded  a script  324       93.9%  76.1%   0.80          0
========================  ======  ========  ========  =====  ======  ============  =====================

Steady light: a ramp (modelled)
-------------------------------

==========================  ========  =====  ======  ============  ========  ================
Case                        Rate, Hz  CPU    Wobble  Error, steps  Full LED  Longest dark, ms
==========================  ========  =====  ======  ============  ========  ================
Quiet board                 250       10.3%  0.9%    0.01          98.2%     4.0
Loaded board                249       10.3%  2.6%    0.01          97.8%     4.5
Idle Pi 4                   250       7.8%   2.8%    0.01          93.5%     4.4
Pi 5                        250       10.8%  3.6%    0.01          95.6%     4.4
Zero board                  249       19.9%  31.2%   0.04          95.9%     12.5
Dozing board                156       10.3%  6.4%    0.01          98.2%     7.0
Harsh board                 249       10.3%  101.2%  0.03          97.8%     4.5
Foreign 4 KiB transfers     236       9.8%   21.7%   0.02          92.0%     11.0
GPIO, loaded                249       16.8%  1.8%    0.01          95.1%     4.3
Three wires, loaded         249       10.1%  3.0%    0.25          96.2%     4.5
No /OE, quiet               250       9.1%   5.1%    0.26          100.0%    12.0
No /OE, loaded              250       8.8%   206.9%  0.27          100.0%    67.6
CIE curve, quiet            250       14.5%  0.7%    0.04          94.3%     4.0
CIE curve, loaded           249       14.4%  3.2%    0.04          93.7%     4.4
Highest rate                621       24.4%  0.3%    0.02          81.3%     1.6
1250 Hz, 75 % CPU allowed   1250      49.5%  0.3%    0.00          78.8%     0.8
Highest rate, 75 % allowed  1437      55.0%  0.5%    0.00          75.0%     0.7
Highest rate, GPIO          360       24.4%  0.3%    0.00          80.0%     2.8
4096 outputs                129       4.5%   4.9%    0.00          80.1%     7.7
==========================  ========  =====  ======  ============  ========  ================

Matrices (modelled)
-------------------

=======================================  ========  =====  ======  ============  ========
Case                                     Rate, Hz  CPU    Wobble  Error, steps  Full LED
=======================================  ========  =====  ======  ============  ========
8 rows of 32, on and off, quiet          250       1.7%   0.0%    0.03          11.1%
8 rows of 32, 256 levels, loaded         152       23.1%  5.2%    0.09          11.1%
8 rows of 32, 256 levels, Pi 5           79        25.6%  15.6%   0.10          11.1%
8 rows of 32, on and off, Zero           250       5.5%   0.1%    0.01          11.1%
8 rows of 32, 256 levels, Zero           49        22.5%  45.4%   0.18          11.0%
8 rows of 32, 256 levels, dozing         25        8.7%   88.2%   0.78          11.1%
16 rows of 64, 256 levels, 75 % allowed  163       54.1%  6.9%    0.12          4.7%
=======================================  ========  =====  ======  ============  ========

Other kinds of row, with 256 levels (modelled, loaded board)
------------------------------------------------------------

============================  ========  =====  ======  ============  ========  ==============
Case                          Rate, Hz  CPU    Wobble  Error, steps  Full LED  On and off, Hz
============================  ========  =====  ======  ============  ========  ==============
7 rows of 80, register, SPI   133       23.2%  5.0%    0.07          12.7%     250
8 rows of 64, register, SPI   123       23.1%  6.2%    0.09          11.1%     250
8 rows of 32, register, GPIO  197       22.7%  1.3%    0.13          11.1%     250
4 digits on one STP16, GPIO   250       9.0%   1.4%    0.08          22.2%     250
8 rows of 32, no /OE, SPI     154       23.1%  6.9%    1.04          11.0%     250
8 rows of 32, no /OE, GPIO    187       19.0%  10.7%   1.18          11.0%     250
============================  ========  =====  ======  ============  ========  ==============

Wobble of held LEDs while others change (modelled)
--------------------------------------------------

=======================  ==========================  =====  ======  =========  =====  =====  ======
Held                     Beside                      Quiet  Loaded  Idle Pi 4  Pi 5   Zero   Dozing
=======================  ==========================  =====  ======  =========  =====  =====  ======
256 outputs              a film with cuts            0.5%   2.3%    2.5%       4.7%   15.0%  6.0%
256 outputs              blinking and breathing      0.4%   2.0%    3.0%       2.8%   9.8%   5.9%
256 outputs, GPIO        a film with cuts            0.8%   2.4%    2.4%       3.1%   53.9%  15.3%
8 rows of 32, CIE        a film with cuts            2.4%   4.7%    7.6%       14.9%  45.9%  69.3%
8 rows of 16, CIE        a fading pixel              2.4%   2.3%    3.1%       8.0%   11.5%  27.9%
Text, 8 rows of 32, CIE  a grey that comes and goes  1.2%   1.9%    1.7%       2.3%   9.2%   5.7%
Text, 8 rows of 32       a film after still text     1.2%   1.9%    3.2%       6.1%   15.7%  40.0%
=======================  ==========================  =====  ======  =========  =====  =====  ======

The highest rate that 25 % of a core allows (modelled)
------------------------------------------------------

===========  ========  =====  =====================
Board        Rate, Hz  CPU    The driver's estimate
===========  ========  =====  =====================
quiet        621       24.4%  24.6%
loaded       562       22.9%  24.5%
harsh        591       23.1%  24.5%
idle-pi4     539       16.7%  22.5%
pi5          586       25.4%  24.4%
zero         288       22.4%  24.4%
dozing       146       9.0%   24.4%
slow-waking  187       24.6%  24.6%
===========  ========  =====  =====================

A held LED's light as the PWM hands over and back (modelled)
------------------------------------------------------------

===========================  ==============  ===============  ===============
Case                         Lost to pulses  Levels 1 to 7    Levels 8 to 255
===========================  ==============  ===============  ===============
32 outputs                   0.8%            -3.0% to +0.1%   -2.3% to +1.1%
256 outputs                  1.8%            -2.5% to +0.1%   -2.9% to +0.8%
256 outputs, CIE             7.7%            -10.0% to +0.0%  -8.1% to +0.2%
256 outputs, CIE, global 40  0.0%            -17.9% to +6.1%  -2.6% to +1.5%
32 outputs, no oe-gpios      0.0%            -12.9% to +1.1%  -2.4% to +1.4%
===========================  ==============  ===============  ===============

An on/off picture at a fifth of full light (modelled, loaded board)
-------------------------------------------------------------------

=========================  ========  ====  ======  ==============  ======
Method                     Rate, Hz  CPU   Wobble  Loads a second  Light
=========================  ========  ====  ======  ==============  ======
ours, /OE on a GPIO        250       0.2%  0.0%    0               20.00%
ours, /OE on a PWM         20001     0.0%  0.0%    0               20.00%
gpio-74x164 with leds-pwm  20000     0.0%  0.0%    0               20.00%
=========================  ========  ====  ======  ==============  ======

A ramp, against counting PWM (modelled, loaded board)
-----------------------------------------------------

====  =======  ============  ========  =====  =======  ============  =====
Bus   Outputs  Method        Rate, Hz  CPU    Wobble   Error, steps  Loads
====  =======  ============  ========  =====  =======  ============  =====
SPI   16       ours          250       5.1%   2.1%     0.01          8
SPI   16       counting PWM  526       93.8%  205.0%   0.50          255
SPI   256      ours          250       10.3%  3.1%     0.01          8
SPI   256      counting PWM  109       93.9%  211.2%   0.45          255
SPI   4096     ours          120       3.8%   10.0%    0.00          8
SPI   4096     counting PWM  9         4.6%   379.7%   0.28          255
GPIO  16       ours          250       1.9%   0.8%     0.01          8
GPIO  16       counting PWM  595       93.9%  227.9%   0.22          255
GPIO  256      ours          250       17.0%  2.1%     0.01          8
GPIO  256      counting PWM  45        93.9%  245.2%   0.37          255
GPIO  4096     ours          26        22.7%  52.8%    0.09          8
GPIO  4096     counting PWM  3         93.9%  1726.0%  0.32          255
====  =======  ============  ========  =====  =======  ============  =====

Switching all LEDs on (modelled, quiet board)
---------------------------------------------

====  =======  ===========  =====  =====================
Bus   Outputs  Method       Loads  Until all are lit, ms
====  =======  ===========  =====  =====================
SPI   16       ours, frame  1      0.02
SPI   16       gpio-74x164  16     0.49
SPI   256      ours, frame  1      0.07
SPI   256      gpio-74x164  256    14.78
SPI   4096     ours, frame  1      0.76
GPIO  16       ours, frame  1      0.02
GPIO  16       gpio-74x164  16     0.47
GPIO  256      ours, frame  1      0.10
GPIO  256      gpio-74x164  256    26.85
GPIO  4096     ours, frame  1      1.31
====  =======  ===========  =====  =====================

200 LEDs that blink alike at 2 Hz (modelled, quiet board)
---------------------------------------------------------

====  ===========  ===================  ====  ================
Bus   Method       Loads for each edge  CPU   Most lit at once
====  ===========  ===================  ====  ================
SPI   ours         1                    0.1%  200
SPI   gpio-74x164  201                  2.8%  119
GPIO  ours         1                    0.1%  200
GPIO  gpio-74x164  201                  6.4%  119
====  ===========  ===================  ====  ================

Details (modelled)
------------------

===========================================================  ===================
What                                                         Figure
===========================================================  ===================
From a write to brightness until the light, on/off           119 µs
The same while dimming, worst of 16 tries                    1.46 periods
Stepping between 127 and 128: error of the worst 4 ms        25.4% of full light
Wobble of one LED alone, worst of 13 levels, quiet board     0.3%
Wobble of one LED alone, worst of 13 levels, loaded board    1.1%
Interrupts off, at most                                      17 µs
Another device's spi_sync(), at most                         35 µs
576 outputs at 4 MHz: light that a full LED loses to greys   13.6%
Its greatest change in 0.1 s as they come and go             2.9%
8 rows of 32, CIE, global 10: longest darkness of a lit LED  14.5 ms
Wobble of lit LEDs in a detection with max_on=1              1.7%
===========================================================  ===================

One fault detection after the first (modelled, quiet board)
-----------------------------------------------------------

====  =======  =======================  ==================
Bus   Outputs  Display interrupted, µs  A dark LED lit, µs
====  =======  =======================  ==================
SPI   16       89                       14.0
SPI   256      262                      14.0
SPI   4096     2636                     14.0
GPIO  16       73                       14.0
GPIO  256      467                      14.0
GPIO  4096     6764                     14.0
====  =======  =======================  ==================

vcom auto on 5,000 modelled meters
----------------------------------

=================================  ====  =======  =======  =====  =====================  ================
Modelled meter                     Runs  Right    Refused  Wrong  Measurements (median)  Seconds (median)
=================================  ====  =======  =======  =====  =====================  ================
Clean                              238   100.0 %  0        0      13                     19
Noisy                              239   99.6 %   1        0      52                     64
Bottoms out                        239   100.0 %  0        0      52                     50
Saturates                          238   100.0 %  0        0      44                     33
Unequal flanks                     238   100.0 %  0        0      13                     24
Coarse                             238   98.3 %   4        0      45                     58
Slow                               238   100.0 %  0        0      72                     161
Drifts                             238   100.0 %  0        0      45                     42
Wild readings                      238   99.6 %   1        0      45                     41
Three of those flaws               714   96.9 %   22       0      66                     78
Panel charges                      238   100.0 %  0        0      88                     133
Panel has hysteresis               238   100.0 %  0        0      53                     59
Panel warms up                     238   100.0 %  0        0      88                     139
Such a panel and a flawed meter    238   99.6 %   1        0      87                     127
All of those, the usable ones      3810  99.2 %   29       0      52                     63
Very noisy, coarse, slow or blunt  238   17.2 %   195      2      143                    105
Best code near or past an end      238   32.4 %   161      0      143                    137
Panel never rests                  238   0.0 %    238      0      153                    435
Dead                               476   0.0 %    476      0      51                     36
All                                5000  78.0 %   1099     2      53                     63
=================================  ====  =======  =======  =====  =====================  ================

vcom auto --loop in 220 modelled shifts of 40 panels
----------------------------------------------------

=================================  ======  =======  ============  ================  =================
Modelled shift                     Panels  Refused  Wrong stores  Seconds (median)  During the change
=================================  ======  =======  ============  ================  =================
Nothing changes                    800     0        0 (0.00 %)    12.1              12.1
A lot charges up                   800     0        0 (0.00 %)    12.7              94.9
A lot has another slope            800     0        0 (0.00 %)    12.1              12.1
A lot is far from the mean         800     0        0 (0.00 %)    12.1              12.1
A lot is cold                      800     0        0 (0.00 %)    13.0              133.2
One panel in five is cold          800     0        0 (0.00 %)    12.1              29.2
A lot never rests                  800     319      1 (0.21 %)    13.0              487.5
The meter turns noisy              800     27       1 (0.13 %)    12.1              79.8
The meter turns slow               800     1        0 (0.00 %)    20.7              93.2
The meter dies                     800     320      0 (0.00 %)    12.1              30.1
Any of those, with a flawed meter  800     117      2 (0.29 %)    29.8              93.2
All                                8800    784      4 (0.05 %)    12.1              43.7
=================================  ======  =======  ============  ================  =================

ledchain play, mapping 4096 outputs (the host's clock)
------------------------------------------------------

========================  ===========  ==================
Frames                    A frame, ms  CPU at 60 a second
========================  ===========  ==================
Raw, 64x64                0.03         0.2%
PGM, 64x64                0.08         0.5%
PPM on one colour, 64x64  0.36         2.2%
PPM on RGB, 64x21         0.11         0.7%
========================  ===========  ==================

Instructions from levels to planes (counted by callgrind, x86-64)
-----------------------------------------------------------------

=======  =======  =======  =================
Outputs  linear   cie1931  The model charges
=======  =======  =======  =================
16       1,130    1,306    1,300
256      16,610   19,426   19,300
4096     264,305  309,361  307,300
=======  =======  =======  =================

Probe and unbind (the host's clock, in the test kernel)
-------------------------------------------------------

=======  =================  =========  ==========  ===========  =============
Outputs  LED class devices  Probe, ms  Unbind, ms  Driver, KiB  All slab, MiB
=======  =================  =========  ==========  ===========  =============
256      none               1.3        0.6         17.3         n/a
4096     none               4.5        0.6         100.3        n/a
256      all                16.3       13.3        215.3        2.8
4096     all                1337.6     189.8       3268.3       45.3
=======  =================  =========  ==========  ===========  =============
