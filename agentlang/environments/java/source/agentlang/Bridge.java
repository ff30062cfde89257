package agentlang;

import java.io.*;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;

/**
 * The Java half of the bridge; jvm.py is the other. Each line of input is [number, request, arguments...], and is
 * answered by [outcome, number, value]. Any other line of output is news: an event, an entity, a state of EIS,
 * or the open dialogs.
 */
public final class Bridge {
    private static final String EIS = "eis.EnvironmentInterfaceStandard";
    private static final String[] PACKAGES = {"apapl", "nl.uu.cs.is.apapl.apapl"};
    private static final PrintStream REPLIES = System.out;
    /** Each request has a thread, since an action may wait for that of another agent. */
    static final ExecutorService THREADS = Executors.newCachedThreadPool();
    private static final long ORPHAN_MILLIS = 5000;
    private static volatile World world;

    public static void main(String[] unused) throws IOException {
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        System.setOut(System.err);
        System.setIn(new ByteArrayInputStream(new byte[0]));
        THREADS.execute(Bridge::watch);
        for (String line; (line = requests.readLine()) != null; ) {
            List<?> request = (List<?>) Json.read(line);
            THREADS.execute(() -> answer(request));
        }
        endAsOrphan();
    }

    /** Stops the environment when Python has gone without doing so. */
    private static synchronized void endAsOrphan() {
        try {
            THREADS.submit(() -> serve("stop", List.of())).get(ORPHAN_MILLIS, TimeUnit.MILLISECONDS);
        } catch (Exception error) {
            // Nobody is left to tell.
        }
        Runtime.getRuntime().halt(0); // exit would wait for the jar's own hooks
    }

    public static void send(Object... parts) {
        REPLIES.println(Json.write(Arrays.asList(parts)));
        REPLIES.flush();
    }

    /** A process that Python forked keeps our input open, so the end of Python itself is watched too. */
    private static void watch() {
        Optional<ProcessHandle> parent = ProcessHandle.current().parent();
        List<String> dialogs = Collections.emptyList();
        try {
            while (!parent.isPresent() || parent.get().isAlive()) {
                Thread.sleep(500);
                List<String> open = Dialogs.open();
                if (!open.equals(dialogs)) send("dialogs", dialogs = open);
            }
        } catch (InterruptedException error) {
            return;
        }
        endAsOrphan();
    }

    private static void answer(List<?> request) {
        Object number = request.get(0);
        try {
            send("done", number, serve((String) request.get(1), request.subList(2, request.size())));
        } catch (World.Refusal refusal) {
            send("refused", number, refusal.getMessage());
        } catch (World.Paused paused) {
            send("paused", number);
        } catch (Throwable error) {
            send("threw", number, causesOf(error));
        }
    }

    private static Object serve(String request, List<?> arguments) throws Exception {
        String first = arguments.isEmpty() ? null : (String) arguments.get(0);
        switch (request) {
            case "start":
                return start(first, (String) arguments.get(1), (List<?>) arguments.get(2));
            case "act":
                return world.act(first, (String) arguments.get(1), (List<?>) arguments.get(2));
            case "percepts":
                return world.percepts(first);
            case "stop":
                world.stop();
                return null;
            case "add":
                world.offer(first, (String) arguments.get(1));
                world.addAgent(first);
                return null;
            default:
                world.removeAgent(first);
                return null;
        }
    }

    private static Object start(String jar, String className, List<?> settings) throws Exception {
        Class<?> type = className == null ? onlyEnvironmentIn(jar) : load(className);
        if ((world = worldFor(type)) == null) throw new World.Refusal(className + " is no environment of 2APL or EIS");
        Map<String, Object> parameters = new LinkedHashMap<>();
        for (Object setting : settings) { // its key, its text and its value
            List<?> parts = (List<?>) setting;
            parameters.put((String) parts.get(0), parts.get(world instanceof Eis ? 2 : 1));
        }
        Object actions = world.start(type, parameters);
        return Arrays.asList(type.getName(), actions);
    }

    private static Class<?> load(String name) throws ClassNotFoundException {
        return Class.forName(name, false, Bridge.class.getClassLoader());
    }

    private static World worldFor(Class<?> type) throws Exception {
        for (String prefix : PACKAGES) {
            if (load(prefix + ".Environment").isAssignableFrom(type)) {
                return (World) construct(load(prefix + ".Adapter"));
            }
        }
        try {
            return load(EIS).isAssignableFrom(type) ? new Eis(load(EIS)) : null;
        } catch (ClassNotFoundException error) {
            return null;
        }
    }

    private static Class<?> onlyEnvironmentIn(String jar) throws Exception {
        List<String> found = new ArrayList<>();
        LinkageError unloadable = null;
        try (JarFile file = new JarFile(jar)) {
            for (JarEntry entry : Collections.list(file.entries())) {
                String name = entry.getName().replace('/', '.').replaceFirst("\\.class$", "");
                if (!entry.getName().endsWith(".class") || name.matches("(.*apapl|eis)\\.\\w+|.*\\$.*")) continue;
                try {
                    Class<?> type = load(name);
                    if (!Modifier.isAbstract(type.getModifiers()) && worldFor(type) != null) found.add(name);
                } catch (LinkageError error) {
                    unloadable = String.valueOf(error.getMessage()).startsWith("eis/") ? error : unloadable;
                } catch (ClassNotFoundException error) {
                    continue;
                }
            }
        }
        if (found.size() == 1) return load(found.get(0));
        if (found.isEmpty() && unloadable != null) throw unloadable;
        String held = found.isEmpty() ? "no environment" : String.join(" and ", found);
        throw new World.Refusal("its manifest names no class, and it holds " + held);
    }

    public static Object construct(Class<?> type) throws Exception {
        Constructor<?> constructor = type.getDeclaredConstructor();
        constructor.setAccessible(true);
        return constructor.newInstance();
    }

    /** The class, the message and the place of each, the outermost first. */
    private static List<Object> causesOf(Throwable error) {
        List<Object> causes = new ArrayList<>();
        for (; error != null && causes.size() < 20; error = error.getCause()) {
            if (error instanceof InvocationTargetException) continue;
            Optional<String> place = Arrays.stream(error.getStackTrace())
                .filter(each -> each.getModuleName() == null) // the jar's own code, not Java's
                .map(String::valueOf)
                .findFirst();
            causes.add(Arrays.asList(error.getClass().getName(), error.getMessage(), place.orElse(null)));
        }
        return causes;
    }
}
