# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xams
name: Euronext Amsterdam
exchange: XAMS
valid: {from: 2005-01-01, to: 2035-12-31}
