# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: NGM
markers:
  D10S1248: {dye: blue, repeat: 4, offset: 45, largest: 125}
  vWA: {dye: blue, repeat: 4, offset: 110, largest: 210}
  D16S539: {dye: blue, repeat: 4, offset: 208, largest: 272}
  D2S1338: {dye: blue, repeat: 4, offset: 230, largest: 346}
  AMEL: {dye: green, largest: 107}
  D8S1179: {dye: green, repeat: 4, offset: 93, largest: 173}
  D21S11: {dye: green, repeat: 4, offset: 89, largest: 245}
  D18S51: {dye: green, repeat: 4, offset: 235, largest: 343}
  D22S1045: {dye: yellow, repeat: 3, offset: 56, largest: 113}
  D19S433: {dye: yellow, repeat: 4, offset: 91, largest: 165}
  TH01: {dye: yellow, repeat: 4, offset: 165, largest: 220}
  FGA: {dye: yellow, repeat: 4, offset: 162, largest: 368}
  D2S441: {dye: red, repeat: 4, offset: 44, largest: 112}
  D3S1358: {dye: red, repeat: 4, offset: 87, largest: 167}
  D1S1656: {dye: red, repeat: 4, offset: 139, largest: 222}
  D12S391: {dye: red, repeat: 4, offset: 173, largest: 277}
