# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: mtaa
name: Borsa Italiana, main market
exchange: XMIL
valid: {from: 2005-01-01, to: 2035-12-31}
