# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xwbo
name: Vienna Stock Exchange
exchange: XWBO
valid: {from: 2005-01-01, to: 2035-12-31}
