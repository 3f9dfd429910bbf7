import java.nio.channels.FileChannel;
import java.nio.file.*;
import java.security.SecureRandom;
import java.time.*;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

public class Library {
    public static void main(String[] arguments) throws Exception {
        Path file = Files.createTempFile("a", ".html");
        Files.writeString(file, "text");
        Path copy = Files.copy(file, Path.of("copy"), StandardCopyOption.COPY_ATTRIBUTES);
        try (FileChannel channel = FileChannel.open(copy)) {
            System.out.println(channel.map(FileChannel.MapMode.READ_ONLY, 0, 4).get());
        }
        System.out.println(Files.probeContentType(file) + Files.getOwner(file) + System.getProperty("user.name"));
        System.out.println(Instant.EPOCH.atZone(ZoneId.of("Asia/Tokyo")) + " " + new SecureRandom().nextInt(1));
        System.out.println(IntStream.range(0, 99).parallel().sum() + CompletableFuture.supplyAsync(() -> 1).get());
        System.out.println(new ProcessBuilder("echo", "a").start().getInputStream().read());
    }
}
