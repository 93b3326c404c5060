# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xjse
name: Johannesburg Stock Exchange
exchange: XJSE
valid: {from: 2005-01-01, to: 2035-12-31}
