title: Leaks in ringed networks
about: This places a leak where there are rings, several sources and few instruments.
examples:
  ring-locator:
    shows: >-
      The supply pressure falls at the school, and less at the mill. A plant names tags where this example has fixed
      readings.
    blocks: |
      leak:
        type: ring-locator
        size: 5
        suspected: leaking
        detected: leaking
        network:
          source: works
          sections:
            1: {between: [works, mill], length: 900, bore: 100}
            2: {between: [mill, school], length: 900, bore: 100}
            3: {between: [school, works], length: 900, bore: 100}
          consumers: {mill: {node: mill, flow: 5, meter: 5}, school: {node: school, flow: 5, meter: 5}}
          loggers:
            works: {node: works, supply_pressure: 700, return_pressure: 300}
            mill: {node: mill, supply_pressure: mill, return_pressure: 358}
            school: {node: school, supply_pressure: school, return_pressure: 358}
    steps:
      - {set: {leaking: false, mill: 641, school: 641}, wait: 121min, gives: {leak.ready: true, leak.section: 0}}
      - {set: {leaking: true, mill: 603, school: 596}, wait: 6min, gives: {leak.section: 3, leak.pipe: supply}}
