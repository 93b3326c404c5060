# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xlon
name: London Stock Exchange
exchange: XLON
valid: {from: 2005-01-01, to: 2035-12-31}
