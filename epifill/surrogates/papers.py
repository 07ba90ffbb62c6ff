"""The papers that the methods and losses come from, as a report cites them."""

GENOIS_2015 = "Génois, Vestergaard, Cattuto and Barrat, Nature Communications 6, 8860 (2015)"
FOURNET_2017 = "Fournet and Barrat, Scientific Reports 7, 9975 (2017)"
SAPIENZA_2018 = "Sapienza, Barrat, Cattuto and Gauvin, Physical Review E 98, 012317 (2018)"
PRESIGNY_2021 = "Presigny, Holme and Barrat, Physical Review E 103, 052304 (2021)"
