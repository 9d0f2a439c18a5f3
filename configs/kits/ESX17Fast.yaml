# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: ESX17Fast
markers:
  AMEL: {dye: blue, largest: 90}
  D3S1358: {dye: blue, repeat: 4, offset: 63, largest: 144}
  TH01: {dye: blue, repeat: 4, offset: 137, largest: 191}
  D21S11: {dye: blue, repeat: 4, offset: 103, largest: 259}
  D18S51: {dye: blue, repeat: 4, offset: 251, largest: 359}
  D10S1248: {dye: green, repeat: 4, offset: 45, largest: 122}
  D1S1656: {dye: green, repeat: 4, offset: 95, largest: 179}
  D2S1338: {dye: green, repeat: 4, offset: 152, largest: 264}
  D16S539: {dye: green, repeat: 4, offset: 253, largest: 317}
  D22S1045: {dye: yellow, repeat: 3, offset: 57, largest: 117}
  vWA: {dye: yellow, repeat: 4, offset: 85, largest: 185}
  D8S1179: {dye: yellow, repeat: 4, offset: 176, largest: 256}
  FGA: {dye: yellow, repeat: 4, offset: 207, largest: 407}
  D2S441: {dye: red, repeat: 4, offset: 56, largest: 125}
  D12S391: {dye: red, repeat: 4, offset: 77, largest: 185}
  D19S433: {dye: red, repeat: 4, offset: 171, largest: 249}
  SE33: {dye: red, repeat: 4, offset: 254, largest: 423}
