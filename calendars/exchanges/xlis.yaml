# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xlis
name: Euronext Lisbon
exchange: XLIS
valid: {from: 2005-01-01, to: 2035-12-31}
