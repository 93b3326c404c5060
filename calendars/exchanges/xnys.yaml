# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xnys
name: New York Stock Exchange
exchange: XNYS
valid: {from: 2005-01-01, to: 2035-12-31}
