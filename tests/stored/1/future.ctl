"Two years"
hake.bio
XX
PC 0
0
2
200 Y
0.8 F
