"""What happens to the equilibria of x' = f(x, p) as one or two parameters p move (Kuznetsov, 2004).

In the order in which they build on each other:

    family        the model with p left free, and the range of p
    face          the equations f = 0, in the logarithms of the classes that are present
    tracing       a curve of solutions, followed to its ends
    normal_forms  what the second and third derivatives of f say of a bifurcation
    points        stability along a branch, and the points where it changes
    seeds         the points from which branches are traced
    branches      the search for every branch
    collocation   the equations of a periodic orbit
    floquet       its stability
    orbits        the orbits born at a Hopf point
    diagram       the result for one parameter
    conditions    the equations of a curve of bifurcation points in two parameters
    regimes       the regions between those curves
    plane         the result for two parameters
    requests      from what the user names to one of those results
    sketch        a diagram for a chapter, from what an analysis knows, within a budget
"""
