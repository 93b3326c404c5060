# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xswx
name: SIX Swiss Exchange
exchange: XSWX
valid: {from: 2005-01-01, to: 2035-12-31}
