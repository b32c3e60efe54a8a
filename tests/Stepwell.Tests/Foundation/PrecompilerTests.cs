using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace Stepwell.Tests.Foundation;

/// <summary>That no frame compiles can be seen only in a new process, as in RealTimeTests.</summary>
public class PrecompilerTests
{
    [Fact]
    public void NoFunctionOfTheHostIsRun()
    {
        int Calls(Compilation compilation)
        {
            int calls = 0;
            new OdeProblem([1], (t, y, dy) => dy[0] = ++calls)
            {
                Events = [new OdeEvent((t, y) => ++calls, Crossing.Falling, (t, y) => calls++)],
            }.CreateIntegrator(0, options: new() { Compilation = compilation });
            return calls;
        }

        Assert.Equal(Calls(Compilation.Eager), Calls(Compilation.Everything));
    }

    [Fact]
    public void GeneratedCodeIsNotKeptAlive()
    {
        WeakReference method = UseGeneratedCode();
        for (int round = 0; round < 10 && method.IsAlive; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Assert.False(method.IsAlive);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference UseGeneratedCode()
    {
        Func<int> generated = Expression.Lambda<Func<int>>(Expression.Constant(1)).Compile();
        Stepwell.Foundation.Precompiler.Prepare(generated, []);
        return new WeakReference(generated.Method);
    }
}
