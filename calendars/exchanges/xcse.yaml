# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xcse
name: Nasdaq Copenhagen
exchange: XCSE
valid: {from: 2005-01-01, to: 2035-12-31}
