# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xvtx
name: SIX Swiss Exchange, blue chips
exchange: XSWX
valid: {from: 2005-01-01, to: 2035-12-31}
