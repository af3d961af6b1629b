"""Three types that coexist for ages, solved in logarithms.

A *well* is a mixture that the flow holds. The wait in it grows as exp(N S), and the chance of a
way in or out can fall as fast. Such functions of the state span hundreds of orders of magnitude,
but their logarithms are smooth, and a graded grid holds them. `interior` has the master equation
in that form, and `continuation` solves it. `wells` finds where the population lingers.
`settled` and `stay` say how long it stays in a well inside the simplex and where it leaves, `edges`
what follows then, and `approach` where a start leads first. `legs` and `field` add it all up.
"""
