# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xkrx
name: Korea Exchange
exchange: XKRX
valid: {from: 2005-01-01, to: 2035-12-31}
