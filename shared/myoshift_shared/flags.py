"""What a board can say is wrong with a window, as bits."""

CLIPPED = 1  # a sample lies within CLIP_MARGIN_COUNTS of either end of the ADC's range
FLAT = 2  # RMS under FLAT_RMS_COUNTS, or no power in the band: MNF and MDF are NaN
GAP = 4  # samples are missing: every value is NaN
HUM = 8  # mains hum held more than half of the power in the band
LATE = 16  # a timer took a sample late

ADC_COUNTS = 4096
CLIP_MARGIN_COUNTS = 4
FLAT_RMS_COUNTS = 0.5
