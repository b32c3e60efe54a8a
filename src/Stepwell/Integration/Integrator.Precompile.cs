using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell;

public sealed partial class Integrator
{
    /// <summary>Has all compiled that a host may call from frame to frame. Checkpoints are no part of that.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "What has been trimmed cannot be called.")]
    internal void Precompile()
    {
        if (RuntimeFeature.IsDynamicCodeCompiled)
        {
            const BindingFlags Public = BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly;
            MethodInfo[] members =
                [.. typeof(Integrator).GetMethods(Public), .. typeof(SolveStatistics).GetMethods(Public)];
            Precompiler.Prepare(this, members.Where(member => member.Name is not (nameof(Save) or nameof(Restore))));
        }
    }
}
