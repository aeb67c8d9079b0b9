// A real hub with default options. signalr-cases.js gives serveSignalR() the same methods.
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.SignalR;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddSignalR();
var app = builder.Build();
app.MapHub<TestHub>("/hub");
app.Run();

public class TestHub : Hub
{
    public int Add(int left, int right) => left + right;

    public string Greet() => "Hello";

    public int[] List() => [1, 2];

    public void Nothing() { }

    public void Fail() => throw new HubException("No");

    public Task Echo(string text) => Clients.Caller.SendAsync("Echoed", text);

    public int Length(string text) => text.Length;

    public async Task<string> Sleep(string name, int milliseconds)
    {
        await Task.Delay(milliseconds);
        return name;
    }

    public async IAsyncEnumerable<int> Count(int last)
    {
        for (var number = 1; number <= last; number++)
        {
            await Task.Yield();
            yield return number;
        }
    }

    public async IAsyncEnumerable<int> Watch([EnumeratorCancellation] CancellationToken cancelled)
    {
        yield return 1;
        await Task.Delay(Timeout.Infinite, cancelled);
    }
}
