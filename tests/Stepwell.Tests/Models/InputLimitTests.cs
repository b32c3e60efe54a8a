using Stepwell.Expressions;
using Stepwell.Models;
using Stepwell.Tests.Text;

namespace Stepwell.Tests.Models;

public sealed class InputLimitTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void LongAndDeepModelsLoadOnASmallStack()
    {
        IEnumerable<int> all = Enumerable.Range(1, 20_000);
        Assert.Equal(20_000, SlopeOnSmallStack("x' = " + string.Join(" + ", all.Select(_ => "x"))));
        string lets = string.Concat(all.Select(i => $"let a{i} = a{i + 1} + x\n"));
        Assert.Equal(20_001, SlopeOnSmallStack($"x' = a1\n{lets}let a20001 = x"));
        Assert.Equal(4001, SlopeOnSmallStack($"x' = {new string('(', 4000)}x{Repeat(" + x)", 4000)}"));
        Assert.Equal(1, SlopeOnSmallStack($"{Repeat("-(", 2000)}x'{new string(')', 2000)} = x"));
    }

    [Theory]
    [InlineData("x' = {0}x", "-", "levels of nesting")]
    [InlineData("x' = {0}x", "x^", "levels of nesting")]
    [InlineData("x' = {0}x", "(", "never closed")]
    [InlineData("state u[i] = 1 for i in 1..2000000000", "", "repetitions")]
    [InlineData("x' = sum(sum(sum(1 for i in 1..9999) for j in 1..9999) for k in 1..9999)", "", "terms")]
    [InlineData("x' = sum(1 for i in 1..100000, j in 1..100000)", "", "terms")]
    [InlineData("x' = a[1]\nlet a[i] = if(i < 1e5, -(-a[i+1]), x) for i in 1..1e5", "", "levels")]
    public void WhatIsPastALimitIsRefused(string form, string piece, string limit) => Assert.Contains(
        limit,
        Assert.Throws<InputException>(() => SlopeOnSmallStack(form.Replace("{0}", Repeat(piece, 100_000)))).Message);

    [Theory]
    [InlineData("#INCLUDE m.def", "levels of #INCLUDE")]
    [InlineData(
        "#INLINE F90_RATES\nFUNCTION f(x)\nf = f(x) + f(x)\nEND\n#ENDINLINE\n#DEFVAR A;\n#EQUATIONS A = PROD : f(1);",
        "levels of calls")]
    public void EndlessMechanismsAreRefused(string text, string limit) =>
        Assert.Contains(
            limit, Assert.Throws<InputException>(() => ModelLoader.Load(folder.Write("m.def", text))).Message);

    [Fact]
    public void MutatedModelsLoadOrGetALocatedError()
    {
        folder.Write("d.csv", "t,v\n0,1\n2,3\n");
        Mutate("m.ivp", LoadAndDifferentiate, """
            param N = 3, C = 2, last = 3
            param k[i] = 2*i for i in 1..N
            state u[i] = sin(i), v[i] = 0 for i in 1..N
            state z = 1
            data d = "d.csv" column "v" periodic 4 hold
            let r[i] = if(i < last and t > 1, u[i+1], d(t)) for i in 1..N
            du[i]/dt = fast(-k[i]*u[i]) + r[i]^1.5 for i in 1..N
            C*v[i]' - u[i]' = max(v[j] for j in 1..i) for i in 1..N
            0 = z - sum(u[j]² for j in 1..N)  # norm
            when not 0 < z <= 2: v[1] = mod(z, 2), stop
            nonnegative v
            atol z = 1e-3
            output e = sqrt(v[1])
            time 0 to C
            """);
    }

    [Fact]
    public void MutatedMechanismsLoadOrGetALocatedError() => Mutate(
        "m.def",
        LoadAndDifferentiate,
        File.ReadAllText(Repository.File("models/chapman.def")).Replace("6.0e-4", "J(1)") + """
        #FAMILIES POx : O + O3;
        #SETFIX M;
        #INLINE F90_RCONST
          INTEGER, PARAMETER :: n = 1
          J(n) = f(C(ind_O), &
            & 2._dp)
          CALL s(TEMP)
        #ENDINLINE
        #INLINE F77_RATES
              REAL*8 FUNCTION f(a, b)
              IF (a .GT. b) THEN
              f = a
              ELSE IF (a > 1) THEN
              f = 1
              ELSE
              f = b
              END IF
              END
              SUBROUTINE s(x)
              DO i = 1, 2
              y = x
              END DO
              END
        #ENDINLINE
        #INLINE C_GLOBAL
          double q = 1; /* c */ if (q) { w[1] += 2; }
        #ENDINLINE
        """);

    [Fact]
    public void MutatedTablesLoadOrGetALocatedError() => Mutate(
        "t.csv", path => Series.Load(path, "v"), "# note\nTitle\n\"t\";v;w[1,2]\n0;1,5;2\n1;\"2\";3 # x\n\n2;1e3;4\n");

    private static string Repeat(string piece, int count) => string.Concat(Enumerable.Repeat(piece, count));

    private static void LoadAndDifferentiate(string path)
    {
        SymbolicModel model = ModelLoader.Load(path);
        Assert.Equal(
            model.StateNames.Length,
            SparseJacobian.Of(model.Graph, model.RightSide, model.StateNames.Length).Pattern.Size);
    }

    private static double SlopeOnSmallStack(string equations)
    {
        var slope = new Task<double>(() => ModelLoader.Parse("state x = 1\n" + equations).Jacobian()[0][0]);
        var thread = new Thread(slope.RunSynchronously, 256 * 1024);
        thread.Start();
        thread.Join();
        return slope.GetAwaiter().GetResult();
    }

    private void Mutate(string name, Action<string> load, string valid) =>
        Mutations.LoadOrGetALocatedError(folder.Write(name, valid), load, valid);
}
