# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: VFP
markers:
  D3S1358: {dye: blue, repeat: 4, offset: 54, largest: 139}
  vWA: {dye: blue, repeat: 4, offset: 108, largest: 208}
  D16S539: {dye: blue, repeat: 4, offset: 208, largest: 272}
  CSF1PO: {dye: blue, repeat: 4, offset: 258, largest: 322}
  D6S1043: {dye: blue, repeat: 4, offset: 308, largest: 412}
  Yindel: {dye: green, largest: 86}
  AMEL: {dye: green, largest: 108}
  D8S1179: {dye: green, repeat: 4, offset: 95, largest: 175}
  D21S11: {dye: green, repeat: 4, offset: 88, largest: 244}
  D18S51: {dye: green, repeat: 4, offset: 234, largest: 346}
  D5S818: {dye: green, repeat: 4, offset: 342, largest: 418}
  D2S441: {dye: yellow, repeat: 4, offset: 52, largest: 120}
  D19S433: {dye: yellow, repeat: 4, offset: 121, largest: 199}
  FGA: {dye: yellow, repeat: 4, offset: 156, largest: 364}
  D10S1248: {dye: yellow, repeat: 4, offset: 340, largest: 416}
  D22S1045: {dye: red, repeat: 3, offset: 64, largest: 124}
  D1S1656: {dye: red, repeat: 4, offset: 111, largest: 195}
  D13S317: {dye: red, repeat: 4, offset: 182, largest: 250}
  D7S820: {dye: red, repeat: 4, offset: 236, largest: 300}
  Penta E: {dye: red, repeat: 5, offset: 287, largest: 422}
  Penta D: {dye: purple, repeat: 5, offset: 66, largest: 160}
  TH01: {dye: purple, repeat: 4, offset: 155, largest: 210}
  D12S391: {dye: purple, repeat: 4, offset: 163, largest: 271}
  D2S1338: {dye: purple, repeat: 4, offset: 238, largest: 354}
  TPOX: {dye: purple, repeat: 4, offset: 345, largest: 406}
