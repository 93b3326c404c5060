# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xbru
name: Euronext Brussels
exchange: XBRU
valid: {from: 2005-01-01, to: 2035-12-31}
