# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xasx
name: Australian Securities Exchange
exchange: XASX
valid: {from: 2005-01-01, to: 2035-12-31}
