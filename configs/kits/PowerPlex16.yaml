# An allele's fragment is offset + repeat * whole repeats + extra bases, in base pairs, to within about 2.
name: PowerPlex16
markers:
  D3S1358: {dye: blue, repeat: 4, offset: 62, largest: 146}
  TH01: {dye: blue, repeat: 4, offset: 136, largest: 191}
  D21S11: {dye: blue, repeat: 4, offset: 103, largest: 259}
  D18S51: {dye: blue, repeat: 4, offset: 251, largest: 358}
  Penta E: {dye: blue, repeat: 5, offset: 351, largest: 477}
  D5S818: {dye: green, repeat: 4, offset: 84, largest: 149}
  D13S317: {dye: green, repeat: 4, offset: 143, largest: 203}
  D7S820: {dye: green, repeat: 4, offset: 187, largest: 243}
  D16S539: {dye: green, repeat: 4, offset: 241, largest: 301}
  CSF1PO: {dye: green, repeat: 4, offset: 293, largest: 353}
  Penta D: {dye: green, repeat: 5, offset: 355, largest: 439}
  AMEL: {dye: yellow, largest: 109}
  vWA: {dye: yellow, repeat: 4, offset: 82, largest: 170}
  D8S1179: {dye: yellow, repeat: 4, offset: 174, largest: 250}
  TPOX: {dye: yellow, repeat: 4, offset: 237, largest: 293}
  FGA: {dye: yellow, repeat: 4, offset: 256, largest: 444}
