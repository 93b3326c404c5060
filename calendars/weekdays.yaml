# yaml-language-server: $schema=../schemas/calendar.schema.json
id: weekdays
name: Every day from Monday to Friday
valid: {from: 1950-01-01, to: 2099-12-31}
