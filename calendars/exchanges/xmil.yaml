# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xmil
name: Borsa Italiana
exchange: XMIL
valid: {from: 2005-01-01, to: 2035-12-31}
