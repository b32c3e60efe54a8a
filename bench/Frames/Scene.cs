using Stepwell;

namespace Frames;

/// <summary>A problem, and the parameter that the player switches; with none, the player puts the state back.</summary>
internal sealed record Scene(OdeProblem Problem, string? Input)
{
    public static Scene Named(string name) => name switch
    {
        "circuit" => Model("""
            state u = 0, current = 0, v = 0
            u' = ((12*sin(20*t) - u)/(1 + 1e5*input) - current)/1e-4
            current' = (u - v)/0.05
            v' = (current - v/10 - 1e-9*(exp(v/0.5) - 1))/2e-3
            """),
        "ball" => Model("""
            state height = 2, speed = 0
            height' = speed
            speed' = -9.81 + if(mod(t, 3) < 1, input, 0) - 0.01*speed*abs(speed)
            when height < 0: speed = 6
            """),
        "diode" => Model("""
            state u = 5, v = 0
            1e-3*u' = (5*input - u)/500 - (u - v)/1000
            0 = (u - v)/1000 - 1e-12*(exp(v/0.025) - 1)
            """),
        "rod" => Model("""
            param N = 200
            state u[i] = 0 for i in 1..N
            u[1]' = 1e4*(input + sin(t) - 2*u[1] + u[2])
            u[i]' = 1e4*(u[i-1] - 2*u[i] + u[i+1]) - u[i]^3 for i in 2..N-1
            u[N]' = 1e4*(u[N-1] - u[N])
            """),
        "delegate" => new(Oscillator(), null),
        _ => throw new ArgumentException("The scenes are circuit, ball, diode, rod and delegate."),
    };

    private static Scene Model(string text) => new(OdeProblem.Parse($"param input = 0\n{text}"), "input");

    private static OdeProblem Oscillator() =>
        new([2, 0], (t, y, dy) => (dy[0], dy[1]) = (y[1], 1e3 * (((1 - (y[0] * y[0])) * y[1]) - y[0])))
        {
            Jacobian = (t, y, j) =>
                (j[0, 1], j[1, 0], j[1, 1]) = (1, -1e3 * ((2 * y[0] * y[1]) + 1), 1e3 * (1 - (y[0] * y[0]))),
            Events = [new OdeEvent((t, y) => y[0], Crossing.Falling, (t, y) => y[1] *= 0.9)],
        };
}
