# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xmad
name: Madrid Stock Exchange
exchange: XMAD
valid: {from: 2005-01-01, to: 2035-12-31}
