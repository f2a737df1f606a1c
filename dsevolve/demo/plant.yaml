# The plant of `dsevolve template`, with more machines and parts. Times are minutes.

# Fields of `sim.generation.plants.kinds.Traits`.
traits:
  orders_a_day: 12.5
  backlog: 3
  allowance: 0.4
  priorities: 0.15
  rushed: 0.03
  spread: 0.15
  pace: 1.03
  downtime: 0.015

setters: 1

# They work two shifts from Monday to Friday, unless they have other hours.
centres:
  saw: {machines: 1, hours: 8}
  lathe: {machines: 3, changeover: 20, needs: [setter]}
  mill: {machines: 2, changeover: 20, needs: [setter]}
  hobber: {machines: 1}
  grinder: {machines: 1}
  oven: {machines: 1, pieces_in_a_load: 100}
  zinc plater: {machines: 1, hours: 8, outside: true}
  test bench: {machines: 1, hours: 8}

# A step is a centre, its setup, and its time for a piece. At the oven and the plater, the time is
# for the whole order. `lot` is the usual quantity, and `demand` says how often it is ordered.
parts:
  shaft:
    {family: steel, lot: 40, demand: 4,
     steps: [[saw, 5, 0.8], [lathe, 15, 5.5], [mill, 10, 2.5], [grinder, 10, 2.2]]}
  bush:
    {family: brass, lot: 60, demand: 4, steps: [[saw, 5, 0.4], [lathe, 10, 3], [mill, 10, 1.5]]}
  flange:
    {family: steel, lot: 25, demand: 3,
     steps: [[saw, 5, 1.4], [mill, 20, 7], [lathe, 15, 5], [grinder, 10, 4]]}
  cover:
    {family: aluminium, lot: 80, demand: 3, steps: [[saw, 5, 0.3], [mill, 10, 2.5], [grinder, 5, 1]]}
  gear:
    {family: steel, lot: 40, demand: 3,
     steps: [[lathe, 15, 4], [hobber, 15, 7], [oven, 0, 180], [zinc plater, 0, 960]]}
  pump body:
    {family: aluminium, lot: 30, demand: 2,
     steps: [[mill, 25, 9], [lathe, 15, 6], [test bench, 5, 4]]}
  impeller:
    {family: brass, lot: 20, demand: 2, steps: [[lathe, 20, 9], [mill, 20, 10], [test bench, 5, 3]]}
  pinion:
    {family: steel, lot: 50, demand: 2,
     steps: [[saw, 5, 0.5], [lathe, 15, 3.5], [hobber, 15, 4], [oven, 0, 180], [grinder, 10, 1.8]]}
  spindle:
    {family: steel, lot: 20, demand: 2,
     steps: [[saw, 5, 1.5], [lathe, 20, 16], [oven, 0, 180], [grinder, 15, 7]]}
  spacer:
    {family: aluminium, lot: 120, demand: 2, steps: [[saw, 5, 0.3], [lathe, 10, 1.2]]}
  valve stem:
    {family: brass, lot: 80, demand: 2, steps: [[saw, 5, 0.3], [lathe, 15, 3], [grinder, 5, 0.8]]}
  bracket:
    {family: steel, lot: 50, demand: 1, steps: [[saw, 5, 0.8], [mill, 15, 4], [zinc plater, 0, 960]]}
  pulley:
    {family: aluminium, lot: 30, demand: 1, steps: [[saw, 5, 1], [lathe, 15, 8], [mill, 10, 2]]}
  coupling:
    {family: steel, lot: 30, demand: 1,
     steps: [[saw, 5, 1], [lathe, 15, 7], [hobber, 15, 5], [mill, 10, 3]]}
